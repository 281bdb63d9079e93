"""What rests on the sampling design: whether onsets were steady, and the strength of a declared bias."""
