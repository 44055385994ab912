/* The baseline: a p-code interpreter as a course hands it out, with no checks and no history.

   Usage: switch NUMBER <CODE

   CODE has an instruction a line, as numbered in baselines.py. Every read gets NUMBER. The step
   count and the seconds of CPU time go to standard error. */

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { LIT, OPR, LOD, STO, CAL, INT, JMP, JPC, LDA, LDT, LDI, LDM, STI, CHK };

static struct { int f, l, a; } code[10000];
static int s[1000000];

static int up(int b, int l) {
    while (l--) b = s[b];
    return b;
}

static long long interpret(int input) {
    int p = 0, b = 1, t = 0, after_word = 0;
    long long steps = 0;
    do {
        int f = code[p].f, l = code[p].l, a = code[p].a;
        p++;
        steps++;
        switch (f) {
        case LIT: s[++t] = a; break;
        case LOD: t++; s[t] = s[up(b, l) + a]; break;
        case STO: s[up(b, l) + a] = s[t]; t--; break;
        case CAL: s[t + 1] = up(b, l); s[t + 2] = b; s[t + 3] = p; b = t + 1; p = a; break;
        case INT: t += a; break;
        case JMP: p = a; break;
        case JPC: if (s[t--] == 0) p = a; break;
        case LDA: t++; s[t] = up(b, l) + a; break;
        case LDT: s[t + 1] = t - a; t++; break;
        case LDI: s[t] = s[s[t]]; break;
        case CHK: s[t] -= l; break;
        case LDM:
            for (int from = s[t--], n = 0; n < a; n++) s[++t] = s[from + n];
            break;
        case STI:
            t -= a + 1;
            for (int n = 0; n < a; n++) s[s[t + 1] + n] = s[t + 2 + n];
            break;
        case OPR:
            switch (a) {
            case 0: t = b - 1; p = s[t + 3]; b = s[t + 2]; break;
            case 1: s[t] = -s[t]; break;
            case 2: t--; s[t] += s[t + 1]; break;
            case 3: t--; s[t] -= s[t + 1]; break;
            case 4: t--; s[t] *= s[t + 1]; break;
            case 5: t--; s[t] /= s[t + 1]; break;
            case 6: s[t] &= 1; break;
            case 8: t--; s[t] = s[t] == s[t + 1]; break;
            case 9: t--; s[t] = s[t] != s[t + 1]; break;
            case 10: t--; s[t] = s[t] < s[t + 1]; break;
            case 11: t--; s[t] = s[t] >= s[t + 1]; break;
            case 12: t--; s[t] = s[t] > s[t + 1]; break;
            case 13: t--; s[t] = s[t] <= s[t + 1]; break;
            case 14: printf(after_word ? " %d" : "%d", s[t--]); after_word = 1; break;
            case 15: putchar('\n'); after_word = 0; break;
            case 16: s[++t] = input; break;
            case 17: t--; s[t] %= s[t + 1]; break;
            case 18: s[t] = !s[t]; break;
            }
        }
    } while (p != 0);
    return steps;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    for (int n = 0; scanf("%d %d %d", &code[n].f, &code[n].l, &code[n].a) == 3; n++) {}
    clock_t started = clock();
    long long steps = interpret(atoi(argv[1]));
    fprintf(stderr, "%lld %f\n", steps, (double)(clock() - started) / CLOCKS_PER_SEC);
    return 0;
}
