using System.CommandLine;
using System.Runtime.InteropServices;
using Mesh.Hosting;

namespace Mesh.Cli;

internal sealed class ServeCommand : Command
{
    private readonly Option<int?> _port = Numbers.Whole(
        "--port", $"The gateway's port on 127.0.0.1; 0 takes a free one. Default: {DefaultPorts.Gateway}.", 0, 65535);

    public ServeCommand()
        : base("serve", "Run the gateway and all workers in this process, until Ctrl-C.")
    {
        Add(_port);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancelled)
    {
        var signalled = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        await using var cluster = new LocalCluster(Worker.All, parsed.GetValue(_port) ?? DefaultPorts.Gateway);
        await cluster.Started;
        Terminal.Line($"Mesh listens on {cluster.Address.GetLeftPart(UriPartial.Authority)}");
        await signalled.Task.WaitAsync(cancelled);
        return ExitStatus.Answer;

        // A second signal is left to end the process by force.
        void Stop(PosixSignalContext signal) => signal.Cancel = signalled.TrySetResult();
    }
}
