// Graphviz.c - Turns DOT text into a picture.

#include "Graphviz.h"

#include <errno.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_SECONDS = 20, EXIT_NOT_RUN = 127 };

/// Runs in the child. The kernel ends it when it has had its processor time,
/// and also when the parent ends, even by a signal that cannot be caught.
static _Noreturn void become_dot(char *const *command, pid_t parent,
                                 FILE *input, FILE *output) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  setrlimit(RLIMIT_CPU, &(struct rlimit){MAX_SECONDS, MAX_SECONDS + 1});
  if (getppid() == parent && dup2(fileno(input), STDIN_FILENO) >= 0 &&
      dup2(fileno(output), STDOUT_FILENO) >= 0)
    execvp(command[0], command);
  _exit(EXIT_NOT_RUN);
}

/// Returns what went wrong, or NULL.
static const char *run_dot(char *format, Layout layout, FILE *input,
                           FILE *output) {
  char *ranks[] = {"dot", "-T", format, NULL};
  // Boxes keep apart, and lie on top of pale arrows.
  char *springs[] = {"dot",
                     "-T",
                     format,
                     "-Ksfdp",
                     "-Goverlap=prism",
                     "-Gsep=+24",
                     "-Goutputorder=edgesfirst",
                     "-Ecolor=gray60",
                     "-Efontsize=11",
                     NULL};
  pid_t parent = getpid(), child = fork();
  if (child == 0)
    become_dot(layout == LAYOUT_RANKS ? ranks : springs, parent, input, output);
  int status;
  if (child < 0 || waitpid(child, &status, 0) != child)
    return strerror(errno);
  if (WIFEXITED(status) && WEXITSTATUS(status) == EXIT_NOT_RUN)
    return "Graphviz's 'dot' cannot be run; install graphviz, or name a .dot "
           "file";
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGXCPU)
    return "Graphviz needs more than the limit of 20 seconds; name a .dot file";
  return status == 0 ? NULL : "Graphviz's 'dot' failed";
}

const char *graphviz_render(RplBuffer *content, const char *format,
                            Layout layout) {
  FILE *input = tmpfile(), *output = tmpfile();
  char *argument = rpl_strdup(format);
  bool is_ready = input && output && fputs(content->data, input) >= 0 &&
                  fseek(input, 0, SEEK_SET) == 0;
  const char *problem =
      is_ready ? run_dot(argument, layout, input, output) : strerror(errno);
  if (!problem && fseek(output, 0, SEEK_SET) == 0) {
    char chunk[BUFSIZ];
    content->length = 0;
    for (size_t count; (count = fread(chunk, 1, sizeof chunk, output));)
      rpl_buffer_append(content, chunk, count);
  }
  free(argument);
  if (input)
    fclose(input);
  if (output)
    fclose(output);
  return problem;
}
