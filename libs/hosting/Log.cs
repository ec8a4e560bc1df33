using Mesh.V1;
using Microsoft.Extensions.Logging;

namespace Mesh.Hosting;

internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Information, "The {Service} service listens on {Url}")]
    public static partial void Listening(this ILogger logger, string service, string url);

    [LoggerMessage(2, LogLevel.Information, "{Method} ended {Status} after {Elapsed}")]
    public static partial void Solved(this ILogger logger, string method, PlanStatus status, TimeSpan elapsed);

    [LoggerMessage(3, LogLevel.Information, "{Method} was cancelled, and its thread is free")]
    public static partial void Cancelled(this ILogger logger, string method);

    [LoggerMessage(4, LogLevel.Error, "{Method} made a plan with {Violations} violations, the first of kind {Kind}")]
    public static partial void Rejected(this ILogger logger, string method, long violations, ViolationKind? kind);

    [LoggerMessage(5, LogLevel.Error, "{Call} failed")]
    public static partial void Failed(this ILogger logger, string call, Exception error);

    [LoggerMessage(6, LogLevel.Warning, "{Warning}")]
    public static partial void Misconfigured(this ILogger logger, string warning);
}
