// Pisa.c - Writes the PISA program and its report, and runs it if asked to.

#include "Compile.h"

#include "rpl/Sim.h"
#include "rpl/Support/Options.h"
#include "rpl/Support/Output.h"

#include <string.h>

int finish_pisa(const Command *command, LLVMModuleRef module) {
  RplForm form = command->emit == EMIT_MIR ? RPL_FORM_MIR : RPL_FORM_ASSEMBLY;
  char *text = NULL, *report = NULL;
  int status = RPL_EXIT_REFUSED;
  // The report goes first, so that a failure to write it leaves no new file.
  if (rpl_emit_pisa(module, form, command->report, &text, &report) &&
      (!report || rpl_write_file("-", report, strlen(report))))
    status = write_output(command, text);
  rpl_report_times(); // Running is no part of compiling.
  if (status == RPL_EXIT_SUCCESS && command->runs)
    status = rpl_simulate(command->output ? command->output : "<program>", text,
                          command->settings.items, command->settings.count);
  free(text);
  free(report);
  return status;
}
