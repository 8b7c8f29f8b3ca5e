# Whoever links this brings LLVM: rplc statically, the plugin through its host.
add_library(rplFrontend STATIC
  AST/Ast.c
  AST/Diagnostics.c
  AST/Invert.c
  AST/Program.c
  AST/Types.c
  Frontend.c
  IRGen/GenBuilder.c
  IRGen/GenCall.c
  IRGen/GenCheck.c
  IRGen/GenControl.c
  IRGen/GenExpr.c
  IRGen/GenHeap.c
  IRGen/GenModule.c
  IRGen/GenOperands.c
  IRGen/GenReference.c
  IRGen/GenStmt.c
  IRGen/GenSwitch.c
  IRGen/GenVector.c
  Parse/Advice.c
  Parse/Encoding.c
  Parse/Lexer.c
  Parse/ParseExpr.c
  Parse/ParseStmt.c
  Parse/ParseSwitch.c
  Parse/Parser.c
  Print/PrintSource.c
  Print/PrintTree.c
  Print/Printer.c
  Sema/CheckCall.c
  Sema/CheckErasure.c
  Sema/CheckExpr.c
  Sema/CheckStmt.c
  Sema/Classes.c
  Sema/Hazards.c)
target_include_directories(rplFrontend PRIVATE .)
set_target_properties(rplFrontend PROPERTIES C_VISIBILITY_PRESET hidden)
target_link_libraries(rplFrontend PUBLIC rplSupport rplRuntimeSources)
