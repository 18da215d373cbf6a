"""PPO and DDPG agents. Only `trainer` and `vector_env` import torch."""
