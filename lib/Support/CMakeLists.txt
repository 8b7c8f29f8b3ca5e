add_library(rplSupport STATIC Buffer.c Diagnostic.c Map.c Memory.c Options.c
                              Output.c Path.c Suggest.c Text.c Utf8.c)
