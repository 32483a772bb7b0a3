\ The polytope of Example 14 in Jach, Koeppe and Weismantel.
Maximize
 value: x1 + x2 + x3 + x4 + x5
Subject To
 balance: x1 + 2 x2 + 3 x3 + 4 x4 + 5 x5 = 9
Binary
 x1 x2 x3 x4 x5
End
