#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "../internal/host/start.h"
#include "_cgo_export.h"
#include "ipasir.h"

enum { max_variable = (1 << 28) - 1, kept_room = 1 << 16 };

_Noreturn static void fail(const char *function, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fprintf(stderr, "lasolve: %s: ", function);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
  va_end(arguments);
  abort();
}

/* The child of a fork has none of Go's threads, and a call into Go would wait for them for ever. */
static int forked;
static void note_fork(void) { forked = 1; }

static void start(void) {
  const char *failure = lasolve_start();
  if (failure) fail("ipasir_init", "%s", failure);
  pthread_atfork(NULL, NULL, note_fork);
}

/* A handler without SA_ONSTACK would run on a goroutine's small stack, and overwrite
   what lies beside it. Go sees to those that are there at its start, but not to later ones. */
static void guard_signal_handlers(void) {
  static _Atomic int64_t guarded_at;
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  int64_t millisecond = now.tv_sec * (int64_t)1000 + now.tv_nsec / 1000000;
  if (atomic_load_explicit(&guarded_at, memory_order_relaxed) == millisecond) return;
  atomic_store_explicit(&guarded_at, millisecond, memory_order_relaxed);
  for (int number = 1; number < NSIG; number++) {
    struct sigaction action;
    if (sigaction(number, NULL, &action) || action.sa_flags & SA_ONSTACK) continue;
    if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) continue;
    action.sa_flags |= SA_ONSTACK;
    sigaction(number, &action, NULL);
  }
}

static void enter_go(const char *function) {
  if (forked) fail(function, "the library was used before this fork, and cannot work in the child of a fork then; use threads, or fork first");
  static pthread_once_t started = PTHREAD_ONCE_INIT;
  pthread_once(&started, start);
  guard_signal_handlers();
}

static lasolve_solver *checked(const char *function, void *solver) {
  if (!solver) fail(function, "the solver is NULL");
  return solver;
}

static void check_literal(const char *function, int32_t lit) {
  if (lit == 0 || lit > max_variable || lit < -max_variable)
    fail(function, "%ld is no literal: variables run from 1 to %d", (long)lit, max_variable);
}

static void reserve(const char *function, lasolve_numbers *numbers, size_t size) {
  if (size <= numbers->room) return;
  numbers->room = 2 * size + 256;
  if (!(numbers->at = realloc(numbers->at, numbers->room * sizeof *numbers->at))) fail(function, "out of memory");
}

static inline void push(const char *function, lasolve_numbers *numbers, int32_t number) {
  if (numbers->size == numbers->room) reserve(function, numbers, numbers->size + 1);
  numbers->at[numbers->size++] = number;
}

const char *ipasir_signature(void) {
  enter_go(__func__);
  return lasolve_signature();
}

void *ipasir_init(void) {
  enter_go(__func__);
  lasolve_solver *s = calloc(1, sizeof *s);
  if (!s) fail(__func__, "out of memory");
  s->handle = lasolve_new(s);
  return s;
}

void ipasir_release(void *solver) {
  lasolve_solver *s = solver;
  if (!s) return;
  if (!forked) {
    enter_go(__func__);
    lasolve_close(s->handle);
  }
  free(s->clauses.at);
  free(s->assumed.at);
  free(s->failed.at);
  free(s->model);
  free(s);
}

void ipasir_add(void *solver, int32_t lit_or_zero) {
  if (lit_or_zero) check_literal(__func__, lit_or_zero);
  push(__func__, &checked(__func__, solver)->clauses, lit_or_zero);
}

void ipasir_assume(void *solver, int32_t lit) {
  check_literal(__func__, lit);
  push(__func__, &checked(__func__, solver)->assumed, lit);
}

int ipasir_solve(void *solver) {
  lasolve_solver *s = checked(__func__, solver);
  if (s->clauses.size && s->clauses.at[s->clauses.size - 1]) fail(__func__, "the last clause lacks its closing 0");
  enter_go(__func__);
  if (s->clauses.size) lasolve_add(s->handle);
  s->clauses.size = 0;
  if (s->clauses.room > kept_room) {
    free(s->clauses.at);
    s->clauses = (lasolve_numbers){0};
  }
  s->question++;
  s->answer = lasolve_solve(s->handle);
  s->assumed.size = 0;
  return s->answer;
}

/* An answer can be read until the next question, since many programs add a clause while they read it. */
static lasolve_solver *answered(const char *function, void *solver, int answer, int32_t lit) {
  lasolve_solver *s = checked(function, solver);
  check_literal(function, lit);
  if (s->answer != answer) fail(function, "there is nothing to read unless ipasir_solve has just returned %d", answer);
  return s;
}

int32_t ipasir_val(void *solver, int32_t lit) {
  lasolve_solver *s = answered(__func__, solver, 10, lit);
  int32_t variable = abs(lit);
  size_t at = variable / 64;
  if (at >= s->blocks) {
    free(s->model);
    if (!(s->model = calloc(s->blocks = 2 * at + 16, sizeof *s->model))) fail(__func__, "out of memory");
  }
  if (s->model[at].question != s->question) {
    enter_go(__func__);
    s->model[at] = (lasolve_block){s->question, lasolve_values(s->handle, 64 * at)};
  }
  return s->model[at].values >> variable % 64 & 1 ? variable : -variable;
}

int ipasir_failed(void *solver, int32_t lit) {
  lasolve_numbers failed = answered(__func__, solver, 20, lit)->failed;
  for (; failed.size > 1; failed.size -= failed.size / 2)
    if (failed.at[failed.size / 2] <= lit) failed.at += failed.size / 2;
  return failed.size && *failed.at == lit;
}

void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *)) {
  lasolve_solver *s = checked(__func__, solver);
  s->terminate = terminate;
  s->terminate_data = data;
}

void ipasir_set_learn(void *solver, void *data, int max_length, void (*learn)(void *, int32_t *)) {
  lasolve_solver *s = checked(__func__, solver);
  s->learn = learn;
  s->learn_data = data;
  s->learn_length = learn ? max_length : 0;
}

int lasolve_poll(lasolve_solver *s) {
  guard_signal_handlers();
  return s->terminate && s->terminate(s->terminate_data);
}

void lasolve_tell(lasolve_solver *s, int32_t *clause) {
  if (s->learn) s->learn(s->learn_data, clause);
}

int32_t *lasolve_room_for_failed(lasolve_solver *s, size_t size) {
  reserve("ipasir_solve", &s->failed, size);
  s->failed.size = size;
  return s->failed.at;
}
