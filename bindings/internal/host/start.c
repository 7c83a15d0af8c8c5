/* Left to itself, Go's runtime starts from a constructor. It would come after the program's own constructors, take the
   signals that the program blocks later, and raise its limit on open files. So on Linux the Makefile removes
   that constructor, names its function lasolve_start_runtime, and the first solver calls it. */

#include "start.h"

#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "_cgo_export.h"

#ifdef __APPLE__
#include <crt_externs.h>
#define environ (*_NSGetEnviron())
#else
extern char **environ;
#endif

char **lasolve_environment(void) { return environ; }

static int is_limited(int resource) {
  struct rlimit limit;
  return !getrlimit(resource, &limit) && limit.rlim_cur != RLIM_INFINITY;
}

static int can_map(size_t bytes, int protection) {
  void *trial = mmap(NULL, bytes, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return trial != MAP_FAILED && !munmap(trial, bytes);
}

int lasolve_has_room(unsigned long long bytes) {
  return (!is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA)) || can_map(bytes, PROT_READ | PROT_WRITE);
}

#ifdef __linux__
#include <malloc.h>
#include <sys/auxv.h>

/* It is missing from a library that was not built by the Makefile, whose runtime has started already. */
__attribute__((weak)) void lasolve_start_runtime(int count, char **arguments);

/* Returns what the kernel gives a new process: arguments, environment and auxiliary vector in one array. Go keeps it. */
static char **new_arguments(void) {
  const unsigned long kinds[] = {AT_PAGESZ, AT_SYSINFO_EHDR, AT_HWCAP, AT_HWCAP2, AT_SECURE};
  size_t variables = 0, pairs = sizeof kinds / sizeof *kinds;
  while (environ && environ[variables]) variables++;
  char **arguments = calloc(2 + variables + 1 + 2 * (pairs + 1), sizeof *arguments);
  if (!arguments) return NULL;
  arguments[0] = "lasolve";
  if (variables) memcpy(arguments + 2, environ, variables * sizeof *environ);
  uintptr_t *vector = (uintptr_t *)(arguments + 2 + variables + 1);
  for (size_t i = 0; i < pairs; i++) vector[2 * i] = kinds[i], vector[2 * i + 1] = getauxval(kinds[i]);
  return arguments;
}

static const char *start_runtime(void) {
  if (!lasolve_start_runtime) return NULL;
  /* The runtime reserves most of this without using it, and ends the process if it cannot. */
  if (!can_map((size_t)1400 << 20, PROT_NONE) || !lasolve_has_room(200 << 20))
    return "the limit on memory is too low: lasolve needs 1400 MiB of free address space (ulimit -v), and 200 MiB of data (ulimit -d)";
#ifdef M_ARENA_MAX
  /* glibc would reserve 64 MiB of the limited space for each of Go's threads. */
  if (is_limited(RLIMIT_AS)) mallopt(M_ARENA_MAX, 1);
#endif
  char **arguments = new_arguments();
  if (!arguments) return "out of memory";
  struct rlimit files;
  int has_files = !getrlimit(RLIMIT_NOFILE, &files);
  /* Go's threads inherit this mask, and so leave the program's signals to the program's threads. */
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  lasolve_start_runtime(1, arguments);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  lasolve_await_runtime();
  if (has_files) setrlimit(RLIMIT_NOFILE, &files);
  return NULL;
}
#else
static const char *start_runtime(void) { return NULL; }
#endif

const char *lasolve_start(void) {
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  static int started;
  pthread_mutex_lock(&mutex);
  const char *failure = started ? NULL : start_runtime();
  started = !failure;
  pthread_mutex_unlock(&mutex);
  return failure;
}
