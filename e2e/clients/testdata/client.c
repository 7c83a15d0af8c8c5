/* Runs the tests that its arguments name, through IPASIR alone. */

#include <ipasir.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#define EXPECT(holds) ((holds) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #holds), exit(1)))

/* A small formula is judged by its truth table. Its variables lie far apart, in different blocks of a model. */
enum { small = 10, stride = 37 };

static int random_literal(unsigned *seed, int variables) { return (1 + rand_r(seed) % variables) * (rand_r(seed) % 2 ? 1 : -1); }

static int true_in(int row, int lit) { return (row >> (abs(lit) - 1) & 1) == (lit > 0); }

static int has_model(const char *rows, const int *lits, int size) {
  for (int row = 0; row < 1 << small; row++) {
    int fits = rows[row];
    for (int i = 0; i < size; i++) fits &= true_in(row, lits[i]);
    if (fits) return 1;
  }
  return 0;
}

static void ask_at_random(unsigned seed) {
  void *s = ipasir_init();
  char rows[1 << small];
  memset(rows, 1, sizeof rows);
  for (int step = 0; step < 60; step++) {
    int lits[4], size = 2 + rand_r(&seed) % 3;
    for (int i = 0; i < size; i++) ipasir_add(s, stride * (lits[i] = random_literal(&seed, small)));
    ipasir_add(s, 0);
    for (int row = 0; row < 1 << small; row++) {
      int satisfied = 0;
      for (int i = 0; i < size; i++) satisfied |= true_in(row, lits[i]);
      rows[row] &= satisfied;
    }
    size = rand_r(&seed) % 5;
    for (int i = 0; i < size; i++) ipasir_assume(s, stride * (lits[i] = random_literal(&seed, small)));
    int answer = ipasir_solve(s), row = 0, failed = 0;
    EXPECT(answer == (has_model(rows, lits, size) ? 10 : 20));
    if (answer == 10) {
      for (int v = 1; v <= small; v++) {
        int value = ipasir_val(s, stride * v);
        EXPECT(abs(value) == stride * v && ipasir_val(s, -stride * v) == value);
        row |= (value > 0) << (v - 1);
      }
      for (int i = 0; i < size; i++) EXPECT(true_in(row, lits[i]));
      EXPECT(rows[row] && abs(ipasir_val(s, 268435455)) == 268435455);
    } else {
      for (int i = 0; i < size; i++)
        if (ipasir_failed(s, stride * lits[i])) lits[failed++] = lits[i];
      EXPECT(!has_model(rows, lits, failed) && !ipasir_failed(s, 1));
    }
  }
  ipasir_release(s);
}

static void answers(void) {
  EXPECT(!strncmp(ipasir_signature(), "lasolve-", 8));
  for (unsigned seed = 0; seed < 20; seed++) ask_at_random(seed);
}

/* Far more clauses than any model could meet. All hold if the variable after the last is false. */
static void *overconstrained(int variables) {
  void *s = ipasir_init();
  unsigned seed = 1;
  for (int clause = 0; clause < 5 * variables; clause++) {
    for (int i = 0; i < 3; i++) ipasir_add(s, random_literal(&seed, variables));
    ipasir_add(s, -(variables + 1));
    ipasir_add(s, 0);
  }
  return s;
}

static void hard(void) {
  void *s = overconstrained(220);
  EXPECT(ipasir_solve(s) == 10 && ipasir_val(s, 221) == -221);
  ipasir_assume(s, 221);
  EXPECT(ipasir_solve(s) == 20 && ipasir_failed(s, 221));
  ipasir_release(s);
}

static void endless(void) {
  void *s = overconstrained(2000);
  ipasir_assume(s, 2001);
  ipasir_solve(s);
}

static pthread_t main_thread;
static volatile sig_atomic_t alarms;

/* It takes more stack than a goroutine has to spare. */
static void count_alarm(int number) {
  volatile char filler[12000];
  for (size_t i = 0; i < sizeof filler; i++) filler[i] = number;
  alarms++;
}

static int after_alarms(void *wanted) {
  EXPECT(pthread_equal(pthread_self(), main_thread));
  return alarms >= *(int *)wanted;
}

static void stop_by_timer(int microseconds, int wanted) {
  void *s = overconstrained(2000);
  alarms = 0;
  signal(SIGALRM, count_alarm);
  usleep(2000);
  ipasir_set_terminate(s, &wanted, after_alarms);
  ipasir_assume(s, 2001);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, microseconds}, {0, 100000}}, NULL);
  EXPECT(ipasir_solve(s) == 0);
  setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
  EXPECT(alarms >= wanted && ipasir_solve(s) == 0);
  /* The assumption is gone, and the clauses are not. */
  ipasir_set_terminate(s, NULL, NULL);
  EXPECT(ipasir_solve(s) == 10 && ipasir_val(s, 2001) == -2001);
  ipasir_release(s);
}

static void terminate(void) { stop_by_timer(100000, 4); }

static void signals(void) {
  stop_by_timer(200, 3000);
  struct sigaction action;
  EXPECT(!sigaction(SIGALRM, NULL, &action) && action.sa_flags & SA_ONSTACK && action.sa_handler == count_alarm);
}

static int heard;

/* Each clause is held against a second solver. */
static void judge(void *other, int32_t *clause) {
  EXPECT(pthread_equal(pthread_self(), main_thread));
  for (int i = 0; clause[i]; i++) {
    EXPECT(i < 6);
    ipasir_assume(other, -clause[i]);
  }
  EXPECT(ipasir_solve(other) == 20);
  heard++;
}

static void learn(void) {
  void *s = overconstrained(120), *other = overconstrained(120);
  ipasir_set_learn(s, other, 6, judge);
  ipasir_assume(s, 121);
  EXPECT(ipasir_solve(s) == 20 && heard > 0);
  ipasir_release(s);
  s = overconstrained(120), heard = 0;
  ipasir_set_learn(s, other, 6, judge);
  ipasir_set_learn(s, NULL, 6, NULL);
  ipasir_assume(s, 121);
  EXPECT(ipasir_solve(s) == 20 && heard == 0);
  ipasir_release(s);
  ipasir_release(other);
}

static void *one_of_many(void *seed) {
  ask_at_random((unsigned)(size_t)seed);
  hard();
  return NULL;
}

static void threads(void) {
  pthread_t all[4];
  for (size_t i = 0; i < 4; i++) EXPECT(!pthread_create(&all[i], NULL, one_of_many, (void *)(100 + i)));
  for (size_t i = 0; i < 4; i++) EXPECT(!pthread_join(all[i], NULL));
}

static void huge_literal(void) { ipasir_add(ipasir_init(), INT32_MAX); }

static void open_clause(void) {
  void *s = ipasir_init();
  ipasir_add(s, 1);
  ipasir_solve(s);
}

static void early_value(void) { ipasir_val(ipasir_init(), 1); }

static void after_fork(void) {
  int status;
  ipasir_release(ipasir_init());
  if (!fork()) hard();
  if (wait(&status) > 0 && WIFSIGNALED(status)) raise(WTERMSIG(status));
}

int main(int count, char **names) {
  const struct {
    const char *name;
    void (*run)(void);
  } tests[] = {
      {"answers", answers}, {"hard", hard},       {"endless", endless}, {"terminate", terminate},       {"signals", signals},         {"learn", learn},
      {"threads", threads}, {"fork", after_fork}, {"huge-literal", huge_literal}, {"open-clause", open_clause}, {"early-value", early_value},
  };
  int passed = 0;
  main_thread = pthread_self();
  for (int i = 1; i < count; i++)
    for (size_t k = 0; k < sizeof tests / sizeof *tests; k++)
      if (!strcmp(names[i], tests[k].name)) tests[k].run(), passed++;
  printf("passed %d\n", passed);
}
