using System.Diagnostics;

namespace Mesh.SystemTests;

/// <summary>One of the solution's programs, running as its own process, with 1 GB of heap, until disposed.</summary>
internal sealed class Executable : IDisposable
{
    private readonly Process _process;

    public Executable(string assembly, params string[] args)
        : this(assembly, new Dictionary<string, string>(), args)
    {
    }

    public Executable(string assembly, IReadOnlyDictionary<string, string> variables, string[] args)
    {
        var start = new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, $"{assembly}.dll"), .. args])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["DOTNET_GCHeapHardLimit"] = $"{1 << 30:x}" },
        };
        foreach (var (name, value) in variables)
            start.Environment[name] = value;
        _process = Process.Start(start)!;
    }

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    /// <summary>Runs the command line to its end.</summary>
    public static async Task<(int Status, string Output, string Errors)> MeshAsync(string input, params string[] args)
    {
        // Most of a short run is compiling, and this leaves a third of that out.
        using var mesh = new Executable(
            "mesh", new Dictionary<string, string> { ["DOTNET_TC_QuickJitForLoops"] = "1" }, args);
        var output = mesh._process.StandardOutput.ReadToEndAsync(Cancelled);
        var errors = mesh._process.StandardError.ReadToEndAsync(Cancelled);
        await mesh._process.StandardInput.WriteAsync(input);
        mesh._process.StandardInput.Close();
        await mesh._process.WaitForExitAsync(Cancelled).WaitAsync(Patience.Limit, Cancelled);
        return (mesh._process.ExitCode, await output, await errors);
    }

    public async Task<Uri> AddressAsync() => new((await LineWithAsync("listens on")).Split(' ')[^1]);

    public async Task<string> LineWithAsync(string text)
    {
        while (await _process.StandardOutput.ReadLineAsync(Cancelled).AsTask().WaitAsync(Patience.Limit) is { } line)
        {
            if (line.Contains(text, StringComparison.Ordinal))
                return line;
        }

        throw new EndOfStreamException(await _process.StandardError.ReadToEndAsync(Cancelled));
    }

    /// <summary>Asks it to stop, as Kubernetes does.</summary>
    /// <returns>Its exit status.</returns>
    public async Task<int> SigtermAsync()
    {
        Signal("TERM");
        await _process.WaitForExitAsync(Cancelled).WaitAsync(Patience.Limit, Cancelled);
        return _process.ExitCode;
    }

    /// <summary>It keeps its connections, and answers nothing.</summary>
    public void Freeze() => Signal("STOP");

    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }

    private void Signal(string name)
    {
        using var signal = Process.Start("sh", ["-c", $"kill -{name} {_process.Id}"]);
        signal.WaitForExit();
    }
}
