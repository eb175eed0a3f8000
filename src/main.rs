fn main() -> std::process::ExitCode {
    relnet::run()
}
