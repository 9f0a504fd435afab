"""A run made again and watched as it goes: the data of its charts."""
