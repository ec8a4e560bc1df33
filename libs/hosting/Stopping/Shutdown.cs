using System.Diagnostics.CodeAnalysis;

namespace Mesh.Hosting;

/// <summary>
/// The stages of a service's end. A call that one of them cancels ends with <c>UNAVAILABLE</c>, which sends its client
/// to another replica.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The sources hold no handle, and calls may outlast the host.")]
public sealed class Shutdown(ShutdownSettings settings)
{
    private readonly CancellationTokenSource _begun = new(), _wrapUp = new(), _overdue = new();

    /// <summary>Readiness is off, no solve starts, and streams end once their solve is answered.</summary>
    public CancellationToken Begun => _begun.Token;

    /// <summary>Half the grace has passed. The rest is for finishing, checking and sending the best plan.</summary>
    public CancellationToken WrapUp => _wrapUp.Token;

    /// <summary>There is only time left to tell the client that no answer will come.</summary>
    public CancellationToken Overdue => _overdue.Token;

    internal void Begin()
    {
        _wrapUp.CancelAfter(settings.Grace * 0.5);
        _overdue.CancelAfter(settings.Grace * 0.9);
        _begun.Cancel();
    }
}
