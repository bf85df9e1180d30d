#include <iostream>

#include <binocular_explorer/msg/move_command.hpp>

int main() { std::cout << binocular_explorer::msg::MoveCommand::STAY << '\n'; }
