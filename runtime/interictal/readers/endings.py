"""The file endings by which each format is known."""

EDF_ENDINGS = (".edf", ".bdf", ".rec")
TEXT_ENDINGS = (".csv", ".tsv", ".txt")
GZIPPED_EDF_ENDINGS = tuple(f"{ending}.gz" for ending in EDF_ENDINGS)

# Each format's name, and the name of the function in `mne.io` that reads it.
MNE_FORMATS = {
    ".vhdr": ("BrainVision", "read_raw_brainvision"),
    ".set": ("EEGLAB", "read_raw_eeglab"),
    ".fif": ("FIF", "read_raw_fif"),
    ".fif.gz": ("FIF", "read_raw_fif"),
    ".eeg": ("Nihon Kohden", "read_raw_nihon"),
    ".lay": ("Persyst", "read_raw_persyst"),
    ".data": ("Nicolet", "read_raw_nicolet"),
    ".gdf": ("GDF", "read_raw_gdf"),
    ".cnt": ("Neuroscan CNT", "read_raw_cnt"),
    ".cdt": ("Curry", "read_raw_curry"),
    ".dap": ("Curry", "read_raw_curry"),
    ".mff": ("EGI MFF", "read_raw_egi"),
}
FOLDER_ENDING = ".mff"  # such a recording is a folder
EPOCH_READERS = {"FIF": "read_epochs", "EEGLAB": "read_epochs_eeglab"}  # functions in `mne`
XDF_ENDINGS = (".xdf",)
MICROMED_ENDINGS = (".trc",)

# Formats that only their maker's program reads: each one's name, and that program's.
CLOSED_FORMATS = {
    ".e": ("Nicolet .e", "the Nicolet reader"),
    ".erd": ("XLTEK", "NeuroWorks"),
    ".ezdata": ("Cadwell", "Arc"),
    ".sdy": ("Compumedics", "Profusion EEG"),
    ".nsi": ("Neuron-Spectrum", "Neuron-Spectrum"),
    ".mat": ("MATLAB .mat", "the program that saved it"),
}

VENDOR_ENDINGS = (*MNE_FORMATS, *XDF_ENDINGS, *MICROMED_ENDINGS, *CLOSED_FORMATS)

# Formats of several files: the endings of the others, and of the one that is opened.
COMPANIONS = {
    ".eeg": (".vhdr", ".erd"),
    ".vmrk": (".vhdr",),
    ".fdt": (".set",),
    ".dat": (".lay", ".vhdr", ".dap"),
    **dict.fromkeys((".rs3", ".cef"), (".dap",)),
    **dict.fromkeys((".dpa", ".dpo", ".ceo"), (".cdt",)),
    ".head": (".data",),
    **dict.fromkeys((".pnt", ".21e", ".log"), (".eeg",)),
    **dict.fromkeys((".ent", ".etc", ".snc", ".stc"), (".erd",)),
}

REVIEW_ENDING = ".review.json"
