# The paper's baseline LC (local computing): every task runs on its own ISD.
_target_: jc5a.algorithms.AllLocal
