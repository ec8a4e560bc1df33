using System.Net;
using System.Net.Http.Headers;
using Grpc.Core;
using Mesh.Hosting;

namespace Mesh.Gateway;

/// <summary>
/// One call to one replica. Whatever goes wrong becomes an error of the contract: a proxy would reset the stream, which
/// a client takes for <c>CANCELLED</c>.
/// </summary>
/// <param name="blame">Says that the replica is at fault.</param>
/// <param name="overdue">The gateway is about to exit.</param>
internal sealed class Attempt(
    string pool, CallerBody body, Action blame, CancellationToken abandoned, CancellationToken overdue)
    : HttpMessageHandler
{
    private CancellationTokenSource? _stop;

    public HttpMessageInvoker? Connections { get; set; }

    /// <summary>Why the replica gave no response. A failure after that is told in the response's trailers.</summary>
    public RpcException? Failure { get; private set; }

    /// <summary>Whether the replica never began the call.</summary>
    public bool MayRepeat { get; private set; }

    protected override async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request, CancellationToken cancellationToken)
    {
        _stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, overdue);
        HttpResponseMessage response;
        try
        {
            response = await Connections!.SendAsync(request, _stop.Token);
        }
        catch (Exception error) when (!abandoned.IsCancellationRequested)
        {
            (Failure, MayRepeat) = (Lost(error), NeverConnected(error));
            throw;
        }

        if ((Failure = Refusal(request, response)) is not null)
        {
            response.Dispose();
            throw new HttpRequestException(Failure.Status.Detail);
        }

        body.Forget();

        // A call that fails before its first message has its status among the headers.
        if (response.Headers.Contains(GrpcError.StatusHeader))
        {
            End(response.Headers, broken: null);
            return response;
        }

        var messages = await response.Content.ReadAsStreamAsync(CancellationToken.None);
        var reply = new WorkerReply(messages, broken => End(response.TrailingHeaders, broken), overdue);
        var type = response.Content.Headers.ContentType;
        response.Content = new StreamContent(reply) { Headers = { ContentType = type } };
        return response;
    }

    protected override void Dispose(bool disposing)
    {
        _stop?.Dispose();
        base.Dispose(disposing);
    }

    private static bool NeverConnected(Exception? error) => error
        is HttpRequestException
        {
            HttpRequestError: HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError
                or HttpRequestError.SecureConnectionError,
        }
        or OperationCanceledException { InnerException: TimeoutException };

    /// <summary>A call that was cancelled here fell silent, which may be the caller's doing.</summary>
    private RpcException Lost(Exception? cause)
    {
        if (overdue.IsCancellationRequested)
            return RpcErrors.ShuttingDown("gateway");
        if (cause is OperationCanceledException && !NeverConnected(cause))
            return Unavailable($"The call to the {pool} service passed no message for ActivityTimeoutSeconds.");
        blame();
        return NeverConnected(cause)
            ? Pools.Outage(pool)
            : Unavailable($"The {pool} service died, or stopped answering, during the call. Call again.");

        static RpcException Unavailable(string why) =>
            RpcErrors.Create(StatusCode.Unavailable, "WORKER_UNAVAILABLE", why);
    }

    private RpcException? Refusal(HttpRequestMessage request, HttpResponseMessage response)
    {
        if (response.Headers.TryGetValues(GrpcError.DetailsHeader, out var details)
            && GrpcError.ReasonOf(details.First()) == "SHUTTING_DOWN")
        {
            blame();
            MayRepeat = true;
            return RpcErrors.ShuttingDown();
        }

        return response.StatusCode == HttpStatusCode.OK || response.Headers.Contains(GrpcError.StatusHeader) ? null
            : response.StatusCode != HttpStatusCode.NotFound ? Lost(null)
            : RpcErrors.Create(
                StatusCode.Unimplemented, "UNKNOWN_CALL",
                $"The {pool} service has no call {request.RequestUri!.AbsolutePath}.");
    }

    private void End(HttpHeaders ending, Exception? broken)
    {
        var error = abandoned.IsCancellationRequested ? new(Status.DefaultCancelled)
            : broken is not null || !ending.Contains(GrpcError.StatusHeader) ? Lost(broken)
            : body.WasCut ? RpcErrors.ShuttingDown("gateway")
            : null;
        foreach (var (name, value) in error is null ? [] : GrpcError.Headers(error))
        {
            ending.Remove(name);
            ending.TryAddWithoutValidation(name, value);
        }
    }
}
