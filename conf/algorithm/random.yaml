# A control: uniform actions through the decoder.
_target_: algorithms.RandomActions
