add_library(rplSupport STATIC
  Buffer.c CheckText.c Diagnostic.c Json.c Map.c Memory.c Options.c Output.c
  Path.c Show.c Suggest.c Text.c Utf8.c)
