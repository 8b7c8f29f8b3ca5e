// Main.c - rplc, the compiler. It works on a thread with a large stack, since
// every phase recurses as deeply as the program nests.

#include "Compile.h"
#include "HostMemory.h"

#include "rpl/Support/Diagnostic.h"
#include "rpl/Support/Options.h"

#include <pthread.h>
#include <signal.h>

typedef struct {
  Command command;
  sigset_t blocked_signals;
  int status;
} Job;

static void *work(void *data) {
  Job *job = data;
  pthread_sigmask(SIG_SETMASK, &job->blocked_signals, NULL);
  job->status = compile(&job->command);
  return NULL;
}

static bool run_on_stack(Job *job, size_t bytes) {
  pthread_attr_t attributes;
  pthread_t thread;
  pthread_attr_init(&attributes);
  bool has_run = pthread_attr_setstacksize(&attributes, bytes) == 0 &&
                 pthread_create(&thread, &attributes, work, job) == 0 &&
                 pthread_join(thread, NULL) == 0;
  pthread_attr_destroy(&attributes);
  return has_run;
}

int main(int argc, char **argv) {
  rpl_catch_fatal_errors();
  Job job = {.command = read_command(argc, argv), .status = RPL_EXIT_REFUSED};
  prepare_heap();
  // Signals go to the worker, which holds them off while it replaces a file.
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &job.blocked_signals);
  // A kernel that does not overcommit may refuse even the share.
  size_t bytes = stack_share();
  while (bytes >= LEAST_STACK_BYTES && !run_on_stack(&job, bytes))
    bytes /= 2;
  if (bytes < LEAST_STACK_BYTES)
    rpl_error("rplc", "cannot start a thread: memory or processes are limited");
  free_command(&job.command);
  return job.status;
}
