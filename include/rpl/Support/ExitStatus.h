// ExitStatus.h - The exit statuses of every program.

#ifndef RPL_SUPPORT_EXITSTATUS_H
#define RPL_SUPPORT_EXITSTATUS_H

enum {
  RPL_EXIT_SUCCESS,
  RPL_EXIT_REFUSED, ///< Bad input, no memory, or output that cannot be written
  RPL_EXIT_USAGE,   ///< A mistake on the command line
  RPL_EXIT_RUN_FAILED ///< The user's program stopped with an error
};

#endif
