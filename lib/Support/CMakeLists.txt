add_library(rplSupport STATIC Buffer.c Diagnostic.c Map.c Memory.c Options.c
                              Output.c Suggest.c Text.c)
