"""The real boards: Pico W, Pico and ESP32. Only these files and main.py touch `machine` and `network`."""
