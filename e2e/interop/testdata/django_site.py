"""Runs a Django site on a free loopback port, and prints its address.

The argument is a folder for its database. The logins, the CSRF checks and the tokens are those of Django,
its REST framework and simplejwt. Only /control/ is this file's own: it is how a test sees and changes the server.
"""

import os
import secrets
import sys
import threading

import django
from django.conf import settings

PASSWORD = 'sésame & "ouvre-toi"'

settings.configure(
    SECRET_KEY=secrets.token_hex(32),
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    STATIC_URL="/static/",
    LOGIN_URL="/admin/login/",
    SECURE_PROXY_SSL_HEADER=("HTTP_X_FORWARDED_PROTO", "https"),
    PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],  # the usual one is slow on purpose
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": os.path.join(sys.argv[1], "site.db")}},
    INSTALLED_APPS=[f"django.contrib.{app}" for app in ("admin", "auth", "contenttypes", "sessions", "messages")],
    MIDDLEWARE=[
        f"{__name__}.count_passwords",
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
        "django.contrib.messages.middleware.MessageMiddleware",
    ],
    TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}],
    SESSION_SAVE_EVERY_REQUEST=True,  # so each reply sets the session's cookie anew
)
django.setup()

# These need the settings.
from django.contrib import admin
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.core.servers.basehttp import ThreadedWSGIServer, WSGIRequestHandler
from django.core.wsgi import get_wsgi_application
from django.http import HttpResponse
from django.urls import path
from rest_framework.authentication import SessionAuthentication
from rest_framework.decorators import api_view, authentication_classes, permission_classes
from rest_framework.permissions import IsAuthenticated
from rest_framework.response import Response
from rest_framework_simplejwt.authentication import JWTAuthentication
from rest_framework_simplejwt.state import token_backend
from rest_framework_simplejwt.views import TokenObtainPairView, TokenRefreshView

notes = []
passwords = []


def count_passwords(get_response):
    def middleware(request):
        if b"password" in request.body:
            passwords.append(request.path)
        return get_response(request)

    return middleware


def take_note(request, data):
    if request.method == "POST":
        notes.append(data["note"])
    return f"{request.user} has {', '.join(notes)}"


@login_required
def page(request):
    return HttpResponse(take_note(request, request.POST))


def api(authentication):
    @api_view(["GET", "POST"])
    @authentication_classes([authentication])
    @permission_classes([IsAuthenticated])
    def view(request):
        return Response(take_note(request, request.data))

    return view


def control(request, order):
    if order == "end":
        Session.objects.all().delete()
        token_backend.signing_key = secrets.token_hex(32)
    if order == "change-password":
        ada.set_password("another")
        ada.save()
    return HttpResponse(f"passwords={len(passwords)} sessions={Session.objects.count()}")


urlpatterns = [
    path("admin/", admin.site.urls),
    path("notes/", page),
    path("rest/notes/", api(SessionAuthentication)),
    path("jwt/notes/", api(JWTAuthentication)),
    path("jwt/token/", TokenObtainPairView.as_view()),
    path("jwt/token/refresh/", TokenRefreshView.as_view()),
    path("control/<order>", control),
]

call_command("migrate", verbosity=0)
ada = User.objects.create_superuser("ada", password=PASSWORD)
server = ThreadedWSGIServer(("127.0.0.1", 0), WSGIRequestHandler)
server.set_app(get_wsgi_application())
threading.Thread(target=server.serve_forever, daemon=True).start()
print(f"listening on http://127.0.0.1:{server.server_port}", flush=True)
sys.stdin.read()  # ends with the test, even one that is killed
