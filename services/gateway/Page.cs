using Grpc.Core;
using Mesh.Formats;
using Mesh.Hosting;
using Mesh.Model;
using Mesh.Report;
using Mesh.V1;
using Microsoft.AspNetCore.Http;

namespace Mesh.Gateway;

/// <summary>The page on which people solve a file and see its plan.</summary>
internal sealed class Page(RestApi rest, Limits limits)
{
    private readonly HtmlDocument _document = HtmlDocument.Page();

    public Task ServeAsync(HttpResponse response)
    {
        response.ContentType = "text/html; charset=utf-8";
        // Only a header can forbid framing.
        response.Headers.ContentSecurityPolicy = $"{_document.Policy}; frame-ancestors 'none'";
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.CacheControl = "no-cache";
        return response.WriteAsync(_document.Text);
    }

    /// <summary>Answers a scenario with what the page draws of it. This call is no part of the contract.</summary>
    public async Task OutlineAsync(HttpContext context)
    {
        var response = context.Response;
        response.Headers.XContentTypeOptions = "nosniff";
        try
        {
            var body = await rest.ReadBodyAsync(context.Request, context.RequestAborted);
            var outline = NetworkOutline.ToJson(MessageJson.Parse<Scenario>(body), limits);
            response.ContentType = RestApi.Json;
            await response.WriteAsync(outline);
        }
        catch (InvalidInputException invalid)
        {
            await RestError.WriteAsync(response, RpcErrors.Invalid(invalid));
        }
        catch (RpcException error)
        {
            await RestError.WriteAsync(response, error);
        }
    }
}
