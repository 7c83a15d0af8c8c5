// A program that has its own ways with constructors, signals, limits and the environment.

#include <ipasir.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <string>

static int solve_unit() {
  void *s = ipasir_init();
  ipasir_add(s, 1);
  ipasir_add(s, 0);
  int answer = ipasir_solve(s);
  ipasir_release(s);
  return answer;
}

static const int early_answer = getenv("EARLY") ? solve_unit() : 0;

static void await_signals() {
  sigset_t wanted;
  sigemptyset(&wanted);
  for (int number : {SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGALRM, SIGQUIT}) {
    sigaddset(&wanted, number);
    pthread_sigmask(SIG_BLOCK, &wanted, nullptr);
    // The first signal is blocked before the first solver is made, and the others after it.
    solve_unit();
    kill(getpid(), number);
    usleep(20000);
    int got;
    sigwait(&wanted, &got);
    printf("got %d ", got);
  }
}

int main(int, char **arguments) {
  std::string test = arguments[1];
  rlimit files;
  if (test == "early") printf("answer %d\n", early_answer);
  if (test == "signals") await_signals();
  if (test == "files" && solve_unit() && !getrlimit(RLIMIT_NOFILE, &files)) printf("%d files\n", int(files.rlim_cur));
  if (test == "setenv" && solve_unit() && !setenv(arguments[2], arguments[3], 1)) solve_unit();
  if (test == "solve") printf("answer %d\n", solve_unit());
  if (test == "fork" && (fork() == 0 || wait(nullptr) > 0)) printf("answer %d;", solve_unit());
  if (test == "nothing") puts("unharmed");
}
