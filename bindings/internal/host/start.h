/* Starts Go's runtime, unless it runs. Returns NULL, or why it cannot start. This comes before any call into Go. */
const char *lasolve_start(void);

/* Reports whether the limits on memory, if there are any, leave room for so many more bytes. */
int lasolve_has_room(unsigned long long bytes);

/* Returns the environment as it is now. Go has only a copy from its start. */
char **lasolve_environment(void);
