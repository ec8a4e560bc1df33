using System.Text;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Google.Rpc;
using Grpc.Core;
using Mesh.Model;
using Microsoft.Extensions.Logging;

namespace Mesh.Hosting;

/// <summary>The contract's errors: a status, a stable reason and, for bad input, the offending fields.</summary>
public static class RpcErrors
{
    private const string Domain = "mesh.v1";

    // Errors travel in trailers, and many clients drop trailers past 8 KB. The message is sent twice, once with
    // percent escapes and once, like the details, in base64.
    private const int MaxMessageBytes = 600;
    private const int MaxFaultBytes = 400;
    private const int MaxDetailBytes = 3_000;

    /// <summary>Lists as many faults as are sure to arrive; the <c>faults</c> entry counts them all.</summary>
    public static RpcException Invalid(InvalidInputException error)
    {
        var listed = new BadRequest();
        foreach (var fault in error.Faults)
        {
            listed.FieldViolations.Add(new BadRequest.Types.FieldViolation
            {
                Field = Shorten(fault.Field, MaxFaultBytes),
                Description = Shorten(fault.Description, MaxFaultBytes),
            });
            if (listed.CalculateSize() > MaxDetailBytes)
            {
                listed.FieldViolations.RemoveAt(listed.FieldViolations.Count - 1);
                break;
            }
        }

        var info = Info(error.PastLimit ? "LIMIT_EXCEEDED" : "INVALID_INPUT");
        info.Metadata["faults"] = $"{error.Faults.Count}";
        var more = error.Faults.Count > 1 ? $" (and {Wording.Count(error.Faults.Count - 1, "more fault")})" : "";
        return Create(StatusCode.InvalidArgument, Shorten($"{error.Faults[0]}", MaxFaultBytes) + more, info, listed);
    }

    /// <param name="reason">Stable, in capitals: programs rely on it.</param>
    public static RpcException Create(StatusCode code, string reason, string message) =>
        Create(code, Shorten(message, MaxMessageBytes), Info(reason));

    public static RpcException Overloaded(string message, TimeSpan retryDelay) => Create(
        StatusCode.ResourceExhausted, message, Info("OVERLOADED"),
        new RetryInfo { RetryDelay = retryDelay.ToDuration() });

    public static RpcException ShuttingDown(string who = "worker") => Create(
        StatusCode.Unavailable, "SHUTTING_DOWN", $"The {who} is shutting down. Call again to reach another replica.");

    /// <summary>For calls that fit the limits, but not the heap. Estimates refuse most before that.</summary>
    public static RpcException OutOfMemory() => Create(
        StatusCode.ResourceExhausted, "OUT_OF_MEMORY",
        "The service ran out of memory. Send less, give it more, or lower Load:MaxSolves and Load:MaxRequestBytes.");

    /// <summary>The reason and the delay get plain trailers too, for clients that cannot read the details.</summary>
    internal static RpcException Of(Google.Rpc.Status status)
    {
        var error = status.ToRpcException();
        if (status.GetDetail<ErrorInfo>() is { } info)
            error.Trailers.Add("mesh-reason", info.Reason);
        if (RetryDelay(error) is { } delay)
            error.Trailers.Add("grpc-retry-pushback-ms", $"{(long)delay.TotalMilliseconds}");
        return error;
    }

    /// <summary>How long an overloaded service asks its caller to wait; null for any other error.</summary>
    internal static TimeSpan? RetryDelay(RpcException error) =>
        error.GetRpcStatus()?.GetDetail<RetryInfo>()?.RetryDelay?.ToTimeSpan();

    /// <summary>The error for anything that a call throws. What nobody expected is a bug, and is logged.</summary>
    public static RpcException From(Exception error, string call, ILogger logger)
    {
        switch (error)
        {
            case RpcException known:
                return known;
            case AggregateException { InnerException: { } inner }:
                return From(inner, call, logger);
            case InvalidInputException invalid:
                return Invalid(invalid);
            case UndecidedException:
                return Create(StatusCode.DeadlineExceeded, "UNDECIDED", error.Message);
            case OutOfMemoryException:
                logger.Failed(call, error);
                return OutOfMemory();
            default:
                logger.Failed(call, error);
                return Create(
                    StatusCode.Internal, "INTERNAL", $"A fault in Mesh ({error.GetType().Name}): {error.Message}");
        }
    }

    private static RpcException Create(StatusCode code, string message, params IMessage[] details) =>
        Of(new() { Code = (int)code, Message = message, Details = { details.Select(Any.Pack) } });

    private static ErrorInfo Info(string reason) => new() { Domain = Domain, Reason = reason };

    /// <summary>Cuts out the middle, where an overlong id is: the ends say where and what is wrong.</summary>
    private static string Shorten(string text, int bytes)
    {
        if (Encoding.UTF8.GetByteCount(text) <= bytes)
            return text;
        var utf8 = Encoding.UTF8.GetBytes(text);
        var half = bytes / 2;
        return $"{Encoding.UTF8.GetString(utf8.AsSpan(..half)).TrimEnd('\uFFFD')}…" +
            Encoding.UTF8.GetString(utf8.AsSpan(^half..)).TrimStart('\uFFFD');
    }
}
