\ The set of Example 2 in Jach, Koeppe and Weismantel, with an objective.
Maximize
 value: x1 + 3 x2 + 4 x3
Subject To
 balance: 3 x1 + 7 x2 + 9 x3 = 22
General
 x1 x2 x3
End
