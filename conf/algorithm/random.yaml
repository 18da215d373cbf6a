# A control: uniform actions through the decoder.
_target_: jc5a.algorithms.RandomActions
