\ Choose projects within a budget. Projects d and e exclude each other.
Maximize
 value: 13 a + 11 b + 10 c + 12 d + 5 e + 4 f
Subject To
 budget: 7 a + 6 b + 6 c + 9 d + 4 e + 3 f <= 16
 site: d + e <= 1
Binary
 a b c d e f
End
