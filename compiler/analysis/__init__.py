"""What a policy costs: exactly from its Markov chain, or by sampling."""
