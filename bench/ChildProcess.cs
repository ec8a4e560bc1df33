using System.Diagnostics;

namespace Mesh.Bench;

internal static class ChildProcess
{
    /// <summary>Runs this program again, whether it was started as an executable or through <c>dotnet</c>.</summary>
    public static Task<string?> RunSelfAsync(
        string[] arguments, double seconds, Dictionary<string, string>? variables = null)
    {
        var program = Environment.ProcessPath!;
        string[] assembly = Path.GetFileNameWithoutExtension(program) == "dotnet"
            ? [typeof(ChildProcess).Assembly.Location]
            : [];
        return RunAsync(program, [.. assembly, .. arguments], seconds, variables);
    }

    /// <returns>What it printed, or null if it had to be stopped for lack of time.</returns>
    public static async Task<string?> RunAsync(
        string program, IEnumerable<string> arguments, double seconds, Dictionary<string, string>? variables = null)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true };
        foreach (var (name, value) in variables ?? [])
            start.Environment[name] = value;
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(seconds));
        using var process = Process.Start(start)!;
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
