"""Evidence and hints in, music out. Decoders know nothing of where the evidence came from.

Each folder has one function, `decode(evidence, analysis, hints)`, which returns the analysis with its
own subject added. `leadline.pipeline` calls them in order. The modules beside them are shared tools.
"""
