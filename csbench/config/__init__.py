"""Reading and checking configs. Imports nothing heavy, so that refusals are quick."""
