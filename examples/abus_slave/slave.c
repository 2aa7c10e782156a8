/* An Abus element controller for an ATmega328P at 16 MHz, such as an Arduino Uno. It has two route
 * indicators of three segments, on PB0 to PB2 and PC0 to PC2. PD2 switches the RS-485 driver. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <util/atomic.h>

#include "abus_frame.h"

enum { ADDRESS = 201, ELEMENTS = 2, SEGMENTS = 0x07, QUEUE_SIZE = 64 };

static volatile uint8_t *const lamps[ELEMENTS] = {&PORTB, &PORTC};
static volatile uint32_t uptime_ms;

/* A parse takes longer than a byte does on the line, so an interrupt queues them. */
static volatile uint8_t queue[QUEUE_SIZE], put, taken;

ISR(USART_RX_vect) { queue[put++ % QUEUE_SIZE] = UDR0; }

ISR(TIMER0_COMPA_vect) { uptime_ms++; }

static void read_lamps(uint8_t *count, uint8_t *states)
{
    for (*count = 0; *count < ELEMENTS; ++*count) states[*count] = *lamps[*count] & SEGMENTS;
}

/* False for a request that this slave does not know. */
static bool answer(const abus_frame_abus_t *request, abus_frame_abus_t *reply)
{
    switch (request->which_payload) {
    case ABUS_FRAME_ABUS_PAYLOAD_ELEMENT_STATUS_REQUEST: {
        abus_frame_element_status_t *status = &reply->payload.element_status;
        abus_frame_abus_select_payload(reply, ABUS_FRAME_ABUS_PAYLOAD_ELEMENT_STATUS);
        read_lamps(&status->element_count, status->states);
        return true;
    }
    case ABUS_FRAME_ABUS_PAYLOAD_ELEMENT_ORDER: {
        const abus_frame_element_order_t *order = &request->payload.element_order;
        abus_frame_element_order_reply_t *status = &reply->payload.element_order_reply;
        if (order->element < ELEMENTS) *lamps[order->element] = order->order & SEGMENTS;
        abus_frame_abus_select_payload(reply, ABUS_FRAME_ABUS_PAYLOAD_ELEMENT_ORDER_REPLY);
        read_lamps(&status->element_count, status->states);
        return true;
    }
    case ABUS_FRAME_ABUS_PAYLOAD_CONTROLLER_STATUS_REQUEST: {
        abus_frame_controller_status_t *status = &reply->payload.controller_status;
        abus_frame_abus_select_payload(reply, ABUS_FRAME_ABUS_PAYLOAD_CONTROLLER_STATUS);
        ATOMIC_BLOCK(ATOMIC_FORCEON) { status->uptime_ms = uptime_ms; }
        status->element_count = status->max_elements = ELEMENTS;
        status->l_devices = 3 * ELEMENTS;
        return true;
    }
    default:
        return false;
    }
}

static void send(const abus_frame_t *frame)
{
    uint8_t wire[44];
    const ptrdiff_t size = abus_frame_build(frame, wire, sizeof wire, NULL);
    if (size < 0) return;
    PORTD |= _BV(PD2);
    for (ptrdiff_t i = 0; i < size; i++) {
        /* Writing TXC0 clears it. Each byte waits for it, so the driver stays on to the last stop bit. */
        UCSR0A = _BV(U2X0) | _BV(TXC0);
        UDR0 = wire[i];
        loop_until_bit_is_set(UCSR0A, TXC0);
    }
    PORTD &= (uint8_t)~_BV(PD2);
}

static void start_board(void)
{
    DDRB = DDRC = SEGMENTS;
    DDRD = _BV(PD2);
    UCSR0A = _BV(U2X0);
    UBRR0 = 16; /* The nearest to 115200 baud. */
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
    TCCR0A = _BV(WGM01);
    TCCR0B = _BV(CS01) | _BV(CS00);
    OCR0A = 249; /* 250 steps of 64 cycles are 1 ms. */
    TIMSK0 = _BV(OCIE0A);
    sei();
}

int main(void)
{
    static abus_frame_receiver_t receiver;
    static abus_frame_t request, reply;
    start_board();
    for (;;) {
        while (taken == put) sleep_mode();
        if (abus_frame_receive(&receiver, queue[taken++ % QUEUE_SIZE], &request, NULL) <= 0) continue;
        if (request.package.abus.destination != ADDRESS) continue;
        abus_frame_init(&reply);
        if (!answer(&request.package.abus, &reply.package.abus)) continue;
        reply.package.abus.sender = ADDRESS;
        send(&reply);
    }
}
