using System.Globalization;
using Google.Rpc;
using Grpc.Core;

namespace Mesh.Client;

/// <summary>A call that failed. The message is fit to show, with one line for each fault of the input.</summary>
public sealed class MeshException : Exception
{
    private MeshException(string message, RpcException cause)
        : base(message, cause) => StatusCode = Transport.WasSilent(cause) ? StatusCode.Unavailable : cause.StatusCode;

    /// <summary><see cref="StatusCode.InvalidArgument"/> when the input must be mended.</summary>
    public StatusCode StatusCode { get; }

    /// <summary>A stable name for the failure, such as <c>INVALID_INPUT</c>; empty when no service gave one.</summary>
    public string Reason { get; private init; } = "";

    /// <summary>The offending fields; the first few dozen when there are more.</summary>
    public IReadOnlyList<FieldFault> Faults { get; private init; } = [];

    /// <summary>How many faults there are in all.</summary>
    public int FaultCount { get; private init; }

    internal static MeshException From(RpcException error, string server)
    {
        var status = error.GetRpcStatus();
        if (status?.GetDetail<ErrorInfo>() is not { } info)
            return new(Describe(error, server), error);

        List<FieldFault> faults = [.. (status.GetDetail<BadRequest>()?.FieldViolations ?? [])
            .Select(violation => new FieldFault(violation.Field, violation.Description))];
        var count = int.TryParse(info.Metadata.GetValueOrDefault("faults"), CultureInfo.InvariantCulture, out var all)
            ? all
            : faults.Count;
        var more = count > faults.Count ? $"\n… and {count - faults.Count:N0} more" : "";
        return new(faults.Count > 0 ? string.Join('\n', faults) + more : status.Message, error)
        {
            Reason = info.Reason,
            Faults = faults,
            FaultCount = count,
        };
    }

    /// <summary>This failure, with the faults that another service found in the same request.</summary>
    internal MeshException Including(MeshException other) =>
        new(string.Join('\n', Faults.Concat(other.Faults)), (RpcException)InnerException!)
        {
            Reason = Reason,
            Faults = [.. Faults, .. other.Faults],
            FaultCount = FaultCount + other.FaultCount,
        };

    private static string Describe(RpcException error, string server) => error.StatusCode switch
    {
        _ when Transport.WasSilent(error) => $"{server} does not answer, not even a ping.",
        StatusCode.DeadlineExceeded => $"{server} gave no answer by the deadline.",
        StatusCode.Unavailable => $"{server} does not answer: "
            + (error.Status.DebugException?.GetBaseException().Message ?? error.Status.Detail),
        StatusCode.Cancelled => $"{server} broke off the call: its worker may have stopped.",
        StatusCode.Unimplemented => $"{server} does not offer this call.",
        StatusCode.ResourceExhausted => $"{server} refused the call: {error.Status.Detail} (Limits:MaxMessageBytes)",
        _ => $"The call to {server} failed ({error.StatusCode}): {error.Status.Detail}",
    };
}

/// <param name="Field">Where, as in the JSON form: <c>links[3].capacityMbps</c>.</param>
/// <param name="Description">What is wrong, naming the id of the node, link or flow.</param>
public sealed record FieldFault(string Field, string Description)
{
    public override string ToString() => $"{Field}: {Description}";
}
