# Whoever links this brings LLVM: rplc statically, the plugin through its host.
add_library(rplFrontend STATIC
  Ast.c Diagnostics.c Frontend.c Program.c Table.c Types.c
  Encoding.c Lexer.c Parser.c ParseExpr.c ParseStmt.c
  Classes.c CheckCall.c CheckErasure.c CheckExpr.c CheckStmt.c
  Invert.c Print.c PrintSource.c PrintTree.c
  GenBuilder.c GenCall.c GenCheck.c GenControl.c GenExpr.c GenHeap.c GenModule.c
  GenOperands.c GenStmt.c GenSwitch.c)
set_target_properties(rplFrontend PROPERTIES C_VISIBILITY_PRESET hidden)
target_link_libraries(rplFrontend PUBLIC rplSupport rplRuntimeSources)
