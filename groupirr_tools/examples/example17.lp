\ The polytope of Example 17 in Jach, Koeppe and Weismantel.
Maximize
 value: x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10
Subject To
 balance: 9 x1 + 14 x2 + 16 x3 + 39 x4 + 2 x5 + 28 x6 + 11 x7 - 20 x8 - 13 x9 - 37 x10 = 39
Binary
 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10
End
