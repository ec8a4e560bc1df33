using System.Diagnostics;

namespace Mesh.Bench;

internal static class ChildProcess
{
    /// <returns>What it printed, or null if it had to be stopped for lack of time.</returns>
    public static async Task<string?> RunAsync(string program, IEnumerable<string> arguments, double seconds)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(seconds));
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        var output = process.StandardOutput.ReadToEndAsync();
        try
        {
            await process.WaitForExitAsync(limit.Token);
        }
        catch (OperationCanceledException)
        {
            process.Kill();
            await process.WaitForExitAsync();
            return null;
        }

        return process.ExitCode == 0
            ? (await output).Trim()
            : throw new InvalidOperationException($"{program} ended with status {process.ExitCode}.");
    }
}
