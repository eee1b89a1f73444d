/* Starts main() on a bare Cortex-M7, then reports its status and the stack it used to the emulator.
 * There are no system calls to link, so a program that needs malloc or stdio does not build. */
#include <stdint.h>

enum { STACK_WORDS = 16384, PAINT = 0x5A17C0DE, WRITE_TEXT = 0x04, EXIT_WITH_STATUS = 0x20 };
static volatile uint32_t stack[STACK_WORDS] __attribute__((aligned(8)));

int main(void);
void reset(void);

static void semihost(int operation, const void *argument) {
#ifdef __arm__
    register int r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
#else
    (void)operation, (void)argument;
#endif
}

void reset(void) {
    *(volatile uint32_t *)0xE000ED88 |= 0xFU << 20; /* turns the floating-point unit on */
    for (int i = 0; i < STACK_WORDS - 32; i++) stack[i] = PAINT;
    int32_t ending[2] = {0x20026 /* the application has ended */, main()};

    int untouched = 0;
    while (stack[untouched] == PAINT) untouched++;
    char line[] = "stack       bytes\n";
    for (int bytes = 4 * (STACK_WORDS - untouched), at = 10; bytes; bytes /= 10)
        line[at--] = (char)('0' + bytes % 10);
    semihost(WRITE_TEXT, line);
    semihost(EXIT_WITH_STATUS, ending);
}

const struct {
    const volatile void *stack_top;
    void (*reset)(void);
} vectors __attribute__((section(".vectors"))) = {stack + STACK_WORDS, reset};
