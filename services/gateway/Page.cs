using Mesh.Formats;
using Mesh.Model;
using Mesh.Report;
using Mesh.V1;
using Microsoft.AspNetCore.Http;

namespace Mesh.Gateway;

/// <summary>The page on which people solve a file and see its plan.</summary>
internal sealed class Page(RestBodies bodies, Limits limits)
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
    public Task OutlineAsync(HttpContext context) => RestError.GuardAsync(context, async () =>
    {
        var outline = await bodies.ReadAsync(
            context, body => NetworkOutline.ToJson(MessageJson.Parse<Scenario>(body, limits), limits));
        context.Response.ContentType = RestApi.Json;
        await context.Response.WriteAsync(outline);
    });
}
