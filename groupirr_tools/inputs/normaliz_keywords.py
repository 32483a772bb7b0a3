"""The words of a Normaliz file that ask for results or choose algorithms, in lower case."""

# These ask for what is computed anyway, or leave the Hilbert basis as it is.
HARMLESS = frozenset(
    """
    HilbertBasis ModuleGenerators MaximalSubspace
    DefaultMode DualMode PrimalMode Projection ProjectionFloat NoProjection Approximate
    BottomDecomposition NoBottomDec KeepOrder Symmetrize NoSymmetrization NoSubdivision NoNestedTri
    Descent NoDescent SignedDec NoSignedDec ExploitAutomsVectors ExploitIsosMult StrictIsoTypeCheck
    BigInt LongLong FixedPrecision NoLLL NoRelax NoPatching NoCoarseProjection NoPeriodBound
    GradingIsPositive Dynamic Static DistributedComp verbose
    NoExtRaysOutput NoHilbertBasisOutput NoMatricesOutput NoSuppHypsOutput NoEmptyOutput
    NoQuasiPolynomial OnlyCyclotomicHilbSer ShortInt NoHeuristicMinimization Lex RevLex DegLex
    UseWeightsPatching NoWeights LinearOrderPatches CongOrderPatches MinimizePolyEquations
    MaxDegRepresentations no_coord_transf list_polynomials
    """.lower().split()
)
# These change what the other input means.
SWITCHES = frozenset(
    ("nonnegative", "no_pos_orth_def", "convert_equations", "total_degree", "nogradingdenom")
)
BASES = frozenset(("hilbertbasis", "modulegenerators"))
# A polytope's points, or those of degree 1 in a cone.
POINTS = frozenset(("deg1elements", "latticepoints", "numberlatticepoints"))
# Results other than the basis.
GOALS = frozenset(
    """
    Deg1Elements LatticePoints NumberLatticePoints ModuleGeneratorsOverOriginalMonoid IntegerHull
    Generators ExtremeRays ExtremeRaysFloat VerticesOfPolyhedron VerticesFloat SupportHyperplanes
    SuppHypsFloat Sublattice Equations Congruences Grading Dehomogenization GradingDenom
    OriginalMonoidGenerators HilbertSeries HilbertQuasiPolynomial HSOP EhrhartSeries
    EhrhartQuasiPolynomial WeightedEhrhartSeries WeightedEhrhartQuasiPolynomial Multiplicity
    VirtualMultiplicity Volume EuclideanVolume RenfVolume Integral EuclideanIntegral
    Triangulation TriangulationSize TriangulationDetSum UnimodularTriangulation
    LatticePointTriangulation AllGeneratorsTriangulation PlacingTriangulation PullingTriangulation
    ConeDecomposition StanleyDec InclusionExclusionData ClassGroup Rank RecessionRank ModuleRank
    AffineDim EmbeddingDim ExternalIndex InternalIndex UnitGroupIndex IsPointed IsInhomogeneous
    IsDeg1ExtremeRays IsDeg1HilbertBasis IsIntegrallyClosed WitnessNotIntegrallyClosed IsGorenstein
    GeneratorOfInterior IsReesPrimary ReesPrimaryMultiplicity IsEmptySemiOpen CoveringFace
    IsTriangulationNested IsTriangulationPartial FaceLattice FVector Incidence DualFaceLattice
    DualFVector DualIncidence Automorphisms AmbientAutomorphisms InputAutomorphisms
    RationalAutomorphisms EuclideanAutomorphisms CombinatorialAutomorphisms WritePreComp
    MarkovBasis GroebnerBasis SingleLatticePoint Representations SingularLocus CodimSingularLocus
    IsSerreR1 IsLatticeIdealToric FaceLatticeOrbits FVectorOrbits DualFaceLatticeOrbits
    DualFVectorOrbits ExcludedFaces AxesScaling
    """.lower().split()
)
# Each is followed by a number, which only matters to other goals.
PARAMETERS = frozenset(
    """
    nr_coeff_quasipol expansion_degree face_codim_bound decimal_digits block_size_hollow_tri
    autom_codim_bound_vectors autom_codim_bound_mult parallel_threads gb_degree_bound gb_min_degree
    """.split()
)
