\ The polytope of Example 15 in Jach, Koeppe and Weismantel.
Maximize
 value: x1 + x2 + x3 + x4
Subject To
 balance: 3 x1 + 5 x2 + 17 x3 + 23 x4 = 94
Bounds
 x1 <= 3
 x2 <= 5
 x3 <= 5
 x4 <= 4
General
 x1 x2 x3 x4
End
