"""The networks. Each takes (batch, frames, ...) features and returns named logits."""
