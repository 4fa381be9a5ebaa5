"""The networks of one hidden layer that judge what the pitch models heard."""
