using System.Globalization;
using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Mesh.Hosting;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.Configuration;

namespace Mesh.Gateway;

/// <summary>
/// The gateway's ports. Without TLS nothing negotiates a protocol, so gRPC's HTTP/2 and REST's HTTP/1.1 need one each.
/// </summary>
internal sealed class Listeners
{
    private readonly List<(string Host, int Port, HttpProtocols Protocols)> _ports = [];

    public Listeners(IConfiguration settings)
    {
        if (settings.GetSection("Tls").GetChildren().Any(setting => !string.IsNullOrEmpty(setting.Value)))
            Certificate = new(settings, ["Tls:Certificate", "Tls:Key"], () => ReadCertificate(settings));
        var (grpc, rest) = Certificate is null
            ? (HttpProtocols.Http2, HttpProtocols.Http1)
            : (HttpProtocols.Http1AndHttp2, HttpProtocols.Http1AndHttp2);
        var urls = (settings["Urls"] ?? "").Split(
            ';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        foreach (var url in urls.DefaultIfEmpty($"http://127.0.0.1:{DefaultPorts.Gateway}"))
        {
            var address = BindingAddress.Parse(url);
            if (address.Scheme is not ("http" or "https") || address.IsUnixPipe || address.IsNamedPipe
                || address.PathBase.Length > 0 || address.Port is < 0 or > IPEndPoint.MaxPort)
            {
                throw new FormatException($"Urls: \"{url}\" is not of the form http://HOST:PORT.");
            }

            if (address.Scheme == "https" && Certificate is null)
                throw new FormatException($"Urls: {url} needs the settings Tls:Certificate and Tls:Key.");
            _ports.Add((address.Host, address.Port, grpc));
        }

        if (settings["HttpPort"] is not { Length: > 0 } text)
            return;
        if (!ushort.TryParse(text, CultureInfo.InvariantCulture, out var port))
            throw new FormatException($"HttpPort: must be a whole number from 0 to 65535, not \"{text}\".");
        if (port != 0 && _ports.Exists(taken => taken.Port == port))
            throw new FormatException($"HttpPort: {port} is already the port for gRPC.");
        foreach (var host in _ports.Select(taken => taken.Host).Distinct().ToList())
            _ports.Add((host, port, rest));
    }

    /// <summary>Null without TLS.</summary>
    public Reloadable<SslStreamCertificateContext>? Certificate { get; }

    /// <summary>A host that other machines can reach, if there is one.</summary>
    public string? Exposed => _ports.Select(port => port.Host).FirstOrDefault(host => !IPAddress.IsLoopback(At(host)));

    public void Open(KestrelServerOptions kestrel)
    {
        foreach (var (host, port, protocols) in _ports)
        {
            if (IsLocalhost(host) && port != 0)
                kestrel.ListenLocalhost(port, Configure);
            else if (At(host).Equals(IPAddress.IPv6Any))
                kestrel.ListenAnyIP(port, Configure);
            else
                kestrel.Listen(At(host), port, Configure);

            void Configure(ListenOptions listener)
            {
                listener.Protocols = protocols;
                if (Certificate is not null)
                    listener.UseHttps(new TlsHandshakeCallbackOptions { OnConnection = _ => new(Handshake()) });
            }
        }
    }

    private SslServerAuthenticationOptions Handshake() => new() { ServerCertificateContext = Certificate!.Current };

    /// <summary>As everywhere in ASP.NET Core, a name other than localhost stands for every address.</summary>
    private static IPAddress At(string host) =>
        IsLocalhost(host) ? IPAddress.Loopback : IPAddress.TryParse(host, out var address) ? address : IPAddress.IPv6Any;

    private static bool IsLocalhost(string host) => host.Equals("localhost", StringComparison.OrdinalIgnoreCase);

    private static SslStreamCertificateContext ReadCertificate(IConfiguration settings)
    {
        if (SettingFile.Read(settings, "Tls:Certificate") is not { } certificate
            || SettingFile.Read(settings, "Tls:Key") is not { } key)
        {
            throw new FormatException("Tls: give both Tls:Certificate and Tls:Key.");
        }

        try
        {
            X509Certificate2Collection chain = [];
            chain.ImportFromPem(certificate);
            var leaf = X509Certificate2.CreateFromPem(certificate, key);
            return SslStreamCertificateContext.Create(leaf, chain, offline: true);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new FormatException($"Tls: the files must be a PEM certificate and its key. {error.Message}", error);
        }
    }
}
