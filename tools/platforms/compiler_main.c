/* A compiler for the tests under wine to call. It runs COMPILER, one of Debian's for MinGW. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

/* CreateProcess can start a Linux program too, but cannot wait for it. */
typedef int (*spawn_function)(char *const words[], int wait);

/* Wine's pipes do not reach a Linux program, so its messages go by way of a file. */
#define MESSAGES "compiler-messages.txt"
/* Drive Z: is the root of Linux's files. */
#define SCRIPT "exec " COMPILER " \"${@/[Zz]:\\///}\" >" MESSAGES " 2>&1"

int main(int count, char **given) {
    char **words = calloc(count + 4, sizeof *words);
    words[0] = "/bin/bash";
    words[1] = "-c";
    words[2] = SCRIPT;
    memcpy(words + 3, given, count * sizeof *words);
    FARPROC spawn = GetProcAddress(GetModuleHandleA("ntdll"), "__wine_unix_spawnvp");
    int status = ((spawn_function)spawn)(words, 1);

    FILE *messages = fopen(MESSAGES, "r");
    if (!messages) {
        perror(MESSAGES);
        return 1;
    }
    for (int letter = getc(messages); letter != EOF; letter = getc(messages))
        putc(letter, stderr);
    fclose(messages);
    remove(MESSAGES);
    return status;
}
