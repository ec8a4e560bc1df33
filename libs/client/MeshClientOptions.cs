using System.Security.Cryptography.X509Certificates;

namespace Mesh.Client;

/// <summary>How a <see cref="MeshClient"/> calls. A class, not a record, so that printing it shows no key.</summary>
public sealed class MeshClientOptions
{
    /// <summary>Sent with each call, as <c>authorization: Bearer KEY</c>. Default: none.</summary>
    public string? ApiKey { get; init; }

    /// <summary>The pool of workers that answers each call. Default: the one that the gateway maps it to.</summary>
    public string? Worker { get; init; }

    /// <summary>
    /// The only root to trust: a private authority's certificate, or the gateway's own if self-signed. The gateway's
    /// name is still checked. Default: the system's roots.
    /// </summary>
    public X509Certificate2? TrustedCertificate { get; init; }

    /// <summary>How often in a row to try again when a worker is lost or busy; 0 or more. Default: 5.</summary>
    public int MaxRetries { get; init; } = 5;

    /// <summary>
    /// An attempt's deadline is its time limit and this. A call with one answer and no time limit, such as a check, has
    /// just this. Lists, sessions and simulations without a time limit have none. Default: 2 minutes.
    /// </summary>
    public TimeSpan Overtime { get; init; } = TimeSpan.FromMinutes(2);

    /// <summary>
    /// Whether <see cref="MeshClient.AdviseAsync"/> asks how many replicas there are, and gives each a share of the
    /// candidates. Otherwise it makes one call. Default: true.
    /// </summary>
    public bool SpreadAdvice { get; init; } = true;
}
