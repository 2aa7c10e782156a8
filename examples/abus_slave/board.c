/* `board CHIP FIRMWARE.elf` runs the firmware in simavr at 16 MHz, and prints the name of a pseudo-terminal
 * that is joined to its first UART. */
#define _DEFAULT_SOURCE
#include <fcntl.h>
#include <pty.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

enum { CYCLES_TO_START = 160000, CYCLES_BETWEEN_READS = 4000 };

static int line;
static bool has_room = true;

static void on_uart(avr_irq_t *irq, uint32_t value, void *unused)
{
    const uint8_t byte = (uint8_t)value;
    (void)unused;
    if (irq->irq == UART_IRQ_OUT_XON) has_room = true;
    if (irq->irq == UART_IRQ_OUT_XOFF) has_room = !value;
    /* As on a wire, what nobody takes is lost. */
    if (irq->irq == UART_IRQ_OUTPUT && write(line, &byte, 1) < 0) perror("board");
}

static avr_cycle_count_t read_line(avr_t *avr, avr_cycle_count_t now, void *input)
{
    uint8_t byte;
    (void)avr;
    while (has_room && read(line, &byte, 1) == 1) avr_raise_irq(input, byte);
    return now + CYCLES_BETWEEN_READS;
}

/* Standard output is kept for the name of the port. */
static void log_errors(avr_t *avr, int level, const char *format, va_list values)
{
    (void)avr;
    if (level <= LOG_ERROR) vfprintf(stderr, format, values);
}

int main(int count, char **arguments)
{
    static elf_firmware_t firmware;
    struct termios raw = {0};
    uint32_t flags = 0;
    int port;
    avr_global_logger_set(log_errors);
    avr_t *avr = count == 3 ? avr_make_mcu_by_name(arguments[1]) : NULL;
    if (!avr || elf_read_firmware(arguments[2], &firmware)) {
        fputs("usage: board CHIP FIRMWARE.elf\n", stderr);
        return 2;
    }
    cfmakeraw(&raw);
    if (openpty(&line, &port, NULL, &raw, NULL) || fcntl(line, F_SETFL, O_NONBLOCK)) {
        perror("board");
        return 1;
    }

    avr_init(avr);
    firmware.frequency = 16000000;
    avr_load_firmware(avr, &firmware);
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags); /* No echo to the console, and no naps. */
    avr_irq_t *uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), 0);
    avr_irq_register_notify(uart + UART_IRQ_OUTPUT, on_uart, NULL);
    avr_irq_register_notify(uart + UART_IRQ_OUT_XON, on_uart, NULL);
    avr_irq_register_notify(uart + UART_IRQ_OUT_XOFF, on_uart, NULL);
    /* What came before the firmware has set up its UART would be lost. */
    avr_cycle_timer_register(avr, CYCLES_TO_START, read_line, uart + UART_IRQ_INPUT);

    puts(ttyname(port));
    fflush(stdout);
    for (;;) {
        const int state = avr_run(avr);
        if (state == cpu_Done || state == cpu_Crashed) return state == cpu_Crashed;
    }
}
