"""The program as the controller of a looped machine: a JSON table, or a Verilog state machine."""
