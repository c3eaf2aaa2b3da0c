"""The default forager: bees anneal by ruin and recreate, and their routes are recombined."""
