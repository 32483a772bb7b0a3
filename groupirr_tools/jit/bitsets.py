"""Sets of small numbers as LLVM integers of any width, so that one kernel serves all orders.

A kernel takes a tuple `words` whose length is the width in 64-bit words. Sets support
`& | ^ ~`, and `<< >>` by less than the width. `intrinsics` says what each function does.
"""

from typing import Any

from .functions import Primitive

word_set: Any = Primitive("word_set")
load: Any = Primitive("load")
store: Any = Primitive("store")
lowest: Any = Primitive("lowest")
size: Any = Primitive("size")
occupied: Any = Primitive("occupied")
without_lowest: Any = Primitive("without_lowest")
choose: Any = Primitive("choose")
load_bytes: Any = Primitive("load_bytes")
load_block: Any = Primitive("load_block")
trailing_zeros: Any = Primitive("trailing_zeros")
leading_zeros: Any = Primitive("leading_zeros")
add_product: Any = Primitive("add_product")
matrix: Any = Primitive("matrix")
