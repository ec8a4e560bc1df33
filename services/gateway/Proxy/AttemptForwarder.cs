using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Yarp.ReverseProxy.Forwarder;

namespace Mesh.Gateway;

/// <summary>
/// The last step of YARP's pipeline, which has chosen a replica and counts the call. A gRPC call is passed on unopened,
/// and a REST call is made into one. Both go through their <see cref="Attempt"/>.
/// </summary>
internal sealed class AttemptForwarder(IHttpForwarder forwarder) : IHttpForwarder
{
    public async ValueTask<ForwarderError> SendAsync(
        HttpContext context, string destinationPrefix, HttpMessageInvoker httpClient,
        ForwarderRequestConfig requestConfig, HttpTransformer transformer)
    {
        var attempt = context.Features.GetRequiredFeature<Attempt>();
        attempt.Connections = httpClient;
        using var watched = new HttpMessageInvoker(attempt, disposeHandler: false);
        if (context.Features.Get<RestExchange>() is { } rest)
        {
            await rest.AnswerAsync(destinationPrefix, watched, attempt, requestConfig.ActivityTimeout!.Value);
            return ForwarderError.None;
        }

        return await forwarder.SendAsync(context, destinationPrefix, watched, requestConfig, transformer);
    }
}
