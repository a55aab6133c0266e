"""Files as views of calls. Knows nothing of reads or likelihoods."""
