"""Arguments in, finished jobs out: which inputs there are, and where and by what each is worked on."""
