# `make` needs Debian's gcc-avr and avr-libc. `make run` also needs libsimavr-dev and libelf-dev.
GENERATED ?= ../../generated/c
BUILD ?= ../../build/abus_slave

WARNINGS := -Wall -Wextra -Wconversion
AVR_FLAGS := -mmcu=atmega328p -std=gnu99 -Os -flto -mrelax $(WARNINGS)
# An AVR copies its strings into RAM, so the names of the fields are left out.
AVR_FLAGS += -DRAILSPEC_NO_NAMES -I$(GENERATED)

.PHONY: run

$(BUILD)/slave.hex: $(BUILD)/slave.elf
	avr-objcopy -O ihex $< $@
	avr-size $<

$(BUILD)/slave.elf: slave.c $(GENERATED)/abus_frame.c $(GENERATED)/abus_frame.h | $(BUILD)
	avr-gcc $(AVR_FLAGS) $(filter %.c,$^) -o $@

$(BUILD)/board: board.c | $(BUILD)
	$(CC) -Wall -Wextra $< -lsimavr -lutil -o $@

$(BUILD):
	mkdir -p $@

run: $(BUILD)/board $(BUILD)/slave.elf
	$(BUILD)/board atmega328p $(BUILD)/slave.elf
